tutti_tests(dsp_grain hwy::hwy)
