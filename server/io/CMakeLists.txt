tutti_folder(PUBLIC server_base server_engine
             PRIVATE PkgConfig::rtaudio PkgConfig::rtmidi PkgConfig::sndfile PkgConfig::jack PkgConfig::alsa)
