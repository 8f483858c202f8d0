// @ts-expect-error The bundle is a classic script that defines a global.
SwaggerUIBundle({ url: "/api/v1/openapi.json", dom_id: "#docs", validatorUrl: null });
