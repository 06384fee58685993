tutti_folder(PUBLIC dsp_core Threads::Threads PRIVATE hwy::hwy)
