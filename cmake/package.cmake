# The Debian package: all that is installed, and the service, whose paths hold only under /usr.
set(service COMPONENT service EXCLUDE_FROM_ALL)
install(FILES packaging/cell.yaml DESTINATION /etc/ebb ${service})
install(FILES packaging/ebb.service DESTINATION /lib/systemd/system ${service})
install(FILES packaging/60-ebb.rules DESTINATION /lib/udev/rules.d ${service})
install(FILES packaging/debian/copyright TYPE DOC ${service})
set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};ebb;ALL;/;${PROJECT_BINARY_DIR};ebb;service;/")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The ebb project" CACHE STRING "The package's maintainer, as in Name <address>")
set(CPACK_PACKAGE_DESCRIPTION "ebb is a real-time LTE base station for software-defined radio, whose uplink and
downlink split follows the traffic. It has a simulator, software UEs and a C++
library. As installed, it does not transmit.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY >=)
set(CPACK_DEBIAN_PACKAGE_DEPENDS adduser)
# UHD's udev rules and its downloader of FPGA images, and what ebb-sweep runs on.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "uhd-host, python3, parallel")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openssh-client, rsync")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA conffiles triggers postinst prerm postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND ${PROJECT_SOURCE_DIR}/packaging/debian/)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
