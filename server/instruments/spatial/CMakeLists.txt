tutti_folder(PUBLIC server_instruments PRIVATE dsp_spatial PkgConfig::libmysofa)
