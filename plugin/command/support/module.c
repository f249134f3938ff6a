#include "command/support/paths.h"

#include <dlfcn.h>
#include <stdlib.h>

#define MODULE_NAME "libarkbolt.so.1"

static arkbolt_status open_module(const char *path, const arkbolt_api **api, arkbolt_error *error) {
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!library)
    return FAIL(error, ARKBOLT_CODE_FILE, "cannot load the module: %s; ARKBOLT_MODULE may name it",
                dlerror());
  void *symbol = dlsym(library, "arkbolt_plugin");
  if (!symbol)
    return FAIL(error, ARKBOLT_CODE_FILE, "%s is not the arkbolt module: it has no arkbolt_plugin",
                path);
  arkbolt_plugin_fn plugin = NULL;
  memcpy(&plugin, &symbol, sizeof plugin);
  const arkbolt_host host = arkbolt_this_host();
  *api = plugin(&host, error);
  if (!*api)
    return FAIL(error, ARKBOLT_CODE_FILE, "%s: %s", path, error->message);
  if ((*api)->size < sizeof(arkbolt_api))
    return FAIL(error, ARKBOLT_CODE_FILE, "%s is older than this command (%s)", path,
                ARKBOLT_VERSION);
  return ARKBOLT_OK;
}

arkbolt_status module_load(const arkbolt_api **api, arkbolt_error *error) {
  const char *named = getenv("ARKBOLT_MODULE");
  char *own = path_of_own(MODULE_NAME, MODULE_NAME);
  const char *usual = path_exists(own) ? own : MODULE_NAME;
  const arkbolt_status status = open_module(named && *named ? named : usual, api, error);
  free(own);
  return status;
}
