// Without the service worker (plain HTTP to another host, a private window) the app still works:
// a stopped server then gives the browser's own error page.

navigator.serviceWorker?.register("/sw.js").catch(() => {});
