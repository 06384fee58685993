tutti_tests(tests_fuzz server_base)
