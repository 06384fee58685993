tutti_tests(dsp_modal hwy::hwy)
