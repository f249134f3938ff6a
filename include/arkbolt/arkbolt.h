/* The whole module. Problem files and results are in <arkbolt/io.h>. */
#ifndef ARKBOLT_H
#define ARKBOLT_H

#include <arkbolt/plugin.h>
#include <arkbolt/sundials_compat.h>

#endif
