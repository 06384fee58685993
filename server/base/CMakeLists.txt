tutti_folder(PUBLIC fmt::fmt Threads::Threads)
