# The versions of other projects that this one is known to build with.

set(JQJ_LLVM_VERSIONS 19 22)

# The build picks ISA-L's files by name, and its decoder's state is read directly.
set(JQJ_ISAL_VERSIONS 2.30.0 2.31.1)

# The fast reader uses an internal interface of simdjson. Each version has the SHA-256 of simdjson.h and simdjson.cpp.
set(JQJ_SIMDJSON_VERSIONS 3.0.1 3.9.4 3.12.3)
set(JQJ_SIMDJSON_3.0.1 5ce048173caafa1e4b71872cedf10c011698b336a34fab2905f94dc377918f19
                       3911df6dfec471668231fd47bc2f96378567a12fcd74669bc9dfad28fa182ea7)
set(JQJ_SIMDJSON_3.9.4 88a44cd77e0b443724f52bed7a3b86bcd84ed1c29a451ecc94210fc7d6aef069
                       a0410ae49e2e2fd967330fc22f91d7a06f3f6c5988bf53faa4855c2e3dee2805)
set(JQJ_SIMDJSON_3.12.3 d930dbc24ecba8fb7fcba534e1932375964bb2fab82a396d3b810b42968c1863
                        17a1e9b70a8cc0a5be3b3e95ddb26838bcebdc8bb6cb93980a9628b065cbaf72)
# The one to take from its makers, or from npm.
set(JQJ_SIMDJSON_RELEASE 3.9.4)

# The SHA-256 of every download that may be unpacked.
set(JQJ_KNOWN_ARCHIVES
    f363f1be3d657d5676cef5253ee2233e60116e2fa9c9de86881185bf81e0e4b8 # libisal_2.30.0.orig.tar.xz, Debian 12
    e1d5573a4019738243b568ab1e1422e6ab7557c5cae33cc8686944d327ad6bb4 # libisal_2.31.1.orig.tar.gz, Debian 13
    156b1bc5eb0561b2bd166b46d191fd3d95a3e709cc63761477d3b7aec2b6e9ed # simdjson_3.0.1.orig.tar.gz, Debian 12
    d0af071f2f4187d8b26b556e83ef832b634bd5feb4e2f537b9dabbd334d4e334 # simdjson_3.12.3.orig.tar.gz, Debian 13
    d5c2e068967f1c3061123813d9b6e58ae4b180eb9c8b65b3db9a7f26a2a8a5c1 # nozbe-simdjson-3.9.4.tgz, npm
)
