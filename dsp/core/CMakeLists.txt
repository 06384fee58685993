tutti_folder(PRIVATE hwy::hwy)
