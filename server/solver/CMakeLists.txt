tutti_folder(PUBLIC server_base PRIVATE proto Eigen3::Eigen Spectra::Spectra)
