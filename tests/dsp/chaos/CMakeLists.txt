tutti_tests(dsp_chaos hwy::hwy)
