tutti_tests(server_io PkgConfig::sndfile)
