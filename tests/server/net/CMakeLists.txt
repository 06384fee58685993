tutti_tests(server_net)
