# Bundles the page into build/web. It has no dependencies, so esbuild alone will do.
find_program(ESBUILD esbuild REQUIRED)
set(web ${PROJECT_BINARY_DIR}/web)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*)
file(GLOB pages CONFIGURE_DEPENDS static/*)

add_custom_command(
  OUTPUT ${web}/app.js
  BYPRODUCTS ${web}/app.css ${web}/tutti.js
  COMMAND ${ESBUILD} app=src/main.ts app=src/style/index.css tutti=src/tutti/index.ts --outdir=${web}
          --bundle --format=esm --target=es2020 --minify-whitespace --log-level=warning
  COMMAND ${CMAKE_COMMAND} -E copy ${pages} ${web}
  DEPENDS ${sources} ${pages} tsconfig.json
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMENT "Bundling the web instrument")
add_custom_target(web ALL DEPENDS ${web}/app.js)

install(DIRECTORY ${web} DESTINATION ${CMAKE_INSTALL_DATADIR}/tutti)
