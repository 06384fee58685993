tutti_tests(server_solver server_instruments proto Eigen3::Eigen)
