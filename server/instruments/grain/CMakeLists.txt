tutti_folder(PUBLIC server_instruments PRIVATE dsp_grain PkgConfig::sndfile PkgConfig::soxr)
