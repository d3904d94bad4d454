// Serves the model on a free loopback port, and logs the address as Scorebook does.
const cds = require("@sap/cds");
const express = require("express");

/** @returns {Promise<void>} */
async function start() {
  const model = cds.compile.for.nodejs(await cds.load("srv"));
  cds.model = model;
  await cds.connect.to("db");
  const app = express();
  await cds.serve("all").from(model).in(app);
  const listener = app.listen(0, "127.0.0.1", () => {
    console.error(JSON.stringify({ address: `127.0.0.1:${listener.address().port}` }));
  });
}

start();
