const reference = document.getElementById("reference");
SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  // Its own component is a link inside a button, which screen readers cannot announce.
  plugins: [() => ({ components: { DeepLink: ({ text }) => text } })],
  validatorUrl: null,
  defaultModelsExpandDepth: -1,
});
