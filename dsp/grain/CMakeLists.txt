tutti_folder(PUBLIC dsp_core dsp_spatial PRIVATE hwy::hwy)
