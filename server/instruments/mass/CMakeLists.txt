tutti_folder(PUBLIC server_instruments dsp_mass PRIVATE Eigen3::Eigen Spectra::Spectra)
