/* Preloaded into WebKitGTK's MiniBrowser, which reports no exceptions while it is automated. It
   adds a user script to every frame, and appends each message of that script to the file named in
   SXHC_ERRORS, followed by a zero byte. The script runs in a world of its own, which pages cannot
   see. The few functions are declared here, so that no development package is needed. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#define FUNCTION(name, result, ...) ((result(*)(__VA_ARGS__))dlsym(RTLD_NEXT, #name))

static const char *WORLD = "sxhc-tests";
enum { ALL_FRAMES = 0, AT_DOCUMENT_START = 0 };

/* document.open() removes all listeners, so the script adds its own again when the root changes. */
static const char *SCRIPT =
    "const report = (event) => webkit.messageHandlers.errors.postMessage("
    "  event.message ?? `Unhandled rejection: ${event.reason?.message ?? event.reason}`);"
    "const listen = () => ['error', 'unhandledrejection'].forEach((type) => addEventListener(type, report));"
    "listen();"
    "new MutationObserver(listen).observe(document, { childList: true });";

static void write_message(void *manager, void *result, void *unused) {
  void *value = FUNCTION(webkit_javascript_result_get_js_value, void *, void *)(result);
  char *message = FUNCTION(jsc_value_to_string, char *, void *)(value);
  FILE *file = fopen(getenv("SXHC_ERRORS"), "a");
  if (file) {
    fprintf(file, "%s%c", message, 0);
    fclose(file);
  }
  free(message);
}

void *webkit_user_content_manager_new(void) {
  void *manager = FUNCTION(webkit_user_content_manager_new, void *, void)();
  void *script = FUNCTION(webkit_user_script_new_for_world, void *, const char *, int, int, const char *, void *, void *)(
      SCRIPT, ALL_FRAMES, AT_DOCUMENT_START, WORLD, NULL, NULL);
  FUNCTION(webkit_user_content_manager_add_script, void, void *, void *)(manager, script);
  FUNCTION(g_signal_connect_data, long, void *, const char *, void *, void *, void *, int)(
      manager, "script-message-received::errors", write_message, NULL, NULL, 0);
  FUNCTION(webkit_user_content_manager_register_script_message_handler_in_world, int, void *, const char *, const char *)(
      manager, "errors", WORLD);
  return manager;
}
