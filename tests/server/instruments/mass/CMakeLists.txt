tutti_tests(server_instruments_mass hwy::hwy)
