tutti_tests(server_control)
