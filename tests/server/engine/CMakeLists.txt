tutti_tests(server_engine)
