tutti_folder()
