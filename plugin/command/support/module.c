#include "command/support/module.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <unistd.h>

#define MODULE_NAME "libarkbolt.so.1"

/* The module in a folder given from the command's own, or NULL. */
static char *beside_command(const char *folder) {
  char *self = realpath("/proc/self/exe", NULL);
  char *slash = self ? strrchr(self, '/') : NULL;
  char *path = NULL;
  if (slash) {
    slash[1] = '\0';
    path = text_format("%s%s/" MODULE_NAME, folder[0] == '/' ? "" : self, folder);
  }
  free(self);
  if (path && access(path, F_OK) == 0)
    return path;
  free(path);
  return NULL;
}

static char *module_path(void) {
  const char *named = getenv("ARKBOLT_MODULE");
  if (named && *named)
    return text_format("%s", named);
  char *path = beside_command(LIBDIR_FROM_BINDIR);
  if (!path)
    path = beside_command(".."); /* the build tree */
  return path ? path : text_format("%s", MODULE_NAME);
}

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
  char *path = module_path();
  const arkbolt_status status = open_module(path, api, error);
  free(path);
  return status;
}
