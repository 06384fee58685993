tutti_tests(dsp_spatial hwy::hwy)
