# ebb_embed_page(<target>): joins the files of tools/report/page into one page, and gives it to the target as
# ebb::report::kPageTemplate. The scripts share one scope, in this order.
function(ebb_embed_page target)
  set(folder ${PROJECT_SOURCE_DIR}/tools/report/page)
  file(GLOB files CONFIGURE_DEPENDS ${folder}/*)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})

  file(READ ${folder}/index.html page)
  file(READ ${folder}/style.css style)
  set(script "")
  foreach(name common ues timeline harq grid_layout grid_painter grid panels main)
    file(READ ${folder}/${name}.js part)
    string(APPEND script "\n${part}")
  endforeach()
  string(REPLACE "/*style*/" "${style}" page "${page}")
  string(REPLACE "/*script*/" "${script}" page "${page}")

  set(source ${PROJECT_BINARY_DIR}/report_page.cc)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <string_view>

namespace ebb::report {
using namespace std::string_view_literals;
extern const std::string_view kPageTemplate = R"page(@page@)page"sv;
}
]])
  target_sources(${target} PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
