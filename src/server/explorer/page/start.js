// The modules find each other relative to the first, so its path must end in a slash even where the page's does not.
await import(`${location.origin}${location.pathname.replace(/\/?$/, "/")}?explorer=main.js`);
