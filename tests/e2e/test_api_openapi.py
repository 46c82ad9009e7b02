"""Holds web/openapi.json against the real replies of every route."""
import os
import re
from pathlib import Path
from urllib.parse import urlencode

import jsonschema
import pytest

from example_cbc import changed_file
from pytest_mmesim import wait_until
from web_client import API, HANDSHAKE, alert, ask

SOURCES = Path(__file__).parents[2] / "src/http"


class Tour:
    def __init__(self, sim):
        self.sim = sim
        self.document = sim.get("/openapi.json")
        self.operations = {(method.upper(), path): operation for path, item in self.document["paths"].items()
                           for method, operation in item.items() if method != "parameters"}
        self.visited = {}
        self.shapes_seen = set()

    def resolve(self, node):
        if "$ref" not in node:
            return node
        _, _, section, name = node["$ref"].split("/")
        return {**self.document["components"][section][name], **{k: v for k, v in node.items() if k != "$ref"}}

    def parameters(self, key):
        return [self.resolve(each) for each in self.operations[key].get("parameters", [])]

    def members(self, schema):
        """The schemas of an object's members, through any references and alternatives."""
        self.shapes_seen.add(schema.get("$ref"))
        schema = self.resolve(schema)
        found = dict(schema.get("properties", {}))
        for part in schema.get("allOf", []) + schema.get("anyOf", []):
            found.update(self.members(part))
        return found

    def assert_described(self, value, schema, place):
        """The document leaves room for later members, so this is what finds one that it lacks today."""
        members = self.members(schema)
        if isinstance(value, list):
            for item in value:
                self.assert_described(item, self.resolve(schema).get("items", {}), place + "[]")
        elif isinstance(value, dict) and members:
            for key, member in value.items():
                assert key in members, f"{place}.{key} is not in the document"
                self.assert_described(member, members[key], f"{place}.{key}")

    def check(self, value, schema, place):
        jsonschema.Draft202012Validator({**schema, "components": self.document["components"]}).validate(value)
        self.assert_described(value, schema, place)

    def visit(self, method, pattern, name="", body=None, headers=None, fails=False):
        key = method, pattern if pattern == "/metrics" else API + pattern
        operation, path = self.operations[key], re.sub(r"{\w+}", str(name), key[1])
        reply = ask(self.sim, method, path, body, headers)
        assert (reply.status >= 400) == fails, reply.body
        if not fails:
            self.visited[key] = path
            assert ("requestBody" in operation) == (body is not None)
        if body is not None and not fails:
            self.check(body, operation["requestBody"]["content"]["application/json"]["schema"], "request")
        response = self.resolve(operation["responses"]["default" if fails else str(reply.status)])
        if "content" in response:
            schema = response["content"][reply.headers.get_content_type()].get("schema")
            if schema:
                self.check(reply.json, schema, path)


@pytest.fixture
def tour(mmesim, tmp_path):
    waiver = {"check": "*.area_form", "cases": "*", "reason": "An example"}
    tour = Tour(mmesim(None, "--cbc", changed_file(tmp_path, waivers=[waiver]),
                       env={**os.environ, "EXAMPLE_CBC_FLAW": "garbles-second-page,fills-hollows"}))
    visit, sim = tour.visit, tour.sim
    visit("POST", "/suites", body={"only": "START-6,START-8,SHAPE-1", "settle": "50ms"})
    assert sim.get("/suites/1", wait="30s")["causes"]
    visit("POST", "/suites/{id}/finish", 1)
    visit("GET", "/runs/{id}", 2)
    visit("POST", "/handsets", body={"name": "a", "cell": 257, "languages": ["en"]})
    visit("PUT", "/handsets/{name}", "b", {"cell": "001-01-258", "lat": 46.05, "lon": 14.5})
    visit("POST", "/runs", body={"case": "START-1", "iteration": 1, "expect": {"message_identifier": 4370},
                                 "by_hand": True})
    request = alert(sim, cells=[257, 258, 99999], period=60, indication=True)["request"]
    visit("GET", "/runs/{id}", 3)
    visit("GET", "/runs/{id}", 4)
    visit("POST", "/runs/{id}/finish", 4)
    manual = next(check["id"] for check in sim.get("/runs/2")["checks"] if check["result"] == "manual")
    visit("POST", "/runs/{id}/checks", 2, {"check": manual, "result": "pass", "note": "Seen"})
    alert(sim, message_identifier=4352, etws="earthquake")
    alert(sim, circles=["46.05,14.5,5000"], polygons=["46,14 47,14 47,15"])
    visit("PUT", "/rules", body=[{"name": "late", "when": {"mme": "mme-c"}, "times": 1, "then": {"delay": "1s"}}])
    visit("POST", "/rules", body={"probability": 0.5, "skip": 1, "then": [{}]})
    visit("POST", "/events", body={"event": "cell-failure", "cells": [259]})
    visit("POST", "/test-alert", body={"text": "Test", "mme": "mme-c"})
    visit("POST", "/decode", body={"text": sim.get(f"/messages/{request}")["hex"] + "\nff\n0g\ntwo words"})
    sim.get("/messages", mme="mme-c", wait="30s")
    names = {"/mmes/{name}": "mme-a", "/cells/{ecgi}": 257, "/rules/{name}": "late", "/messages/{id}": request,
             "/handsets/{name}": "a", "/cases/{id}": "START-1"}
    for method, path in tour.operations:
        pattern = path.removeprefix(API)
        if method == "GET" and not pattern.endswith("/comparison"):
            visit("GET", pattern, names.get(pattern, 1), headers=HANDSHAKE if pattern == "/ws" else None)
    visit("POST", "/suites", body={"only": "START-4,SHAPE-2", "settle": "50ms"})
    sim.get("/suites/2", wait="30s")
    visit("GET", "/suites/{id}", 2)
    visit("GET", "/suites/{id}/comparison", 1, fails=True)
    tour.check(sim.get("/suites/1/comparison", **{"with": 2}), {"$ref": "#/components/schemas/Comparison"}, "with")
    visit("GET", "/suites/{id}/comparison", 2)
    visit("POST", "/session", body={"token": "any"})
    visit("DELETE", "/session")
    visit("POST", "/rules", body={"nmae": "a"}, fails=True)
    return tour


def test_every_route_answers_as_the_document_says(tour):
    tour.visit("DELETE", "/rules/{name}", "late")
    tour.visit("DELETE", "/handsets/{name}", "a")
    tour.visit("POST", "/reset")
    tour.visit("POST", "/explorations", body={"seed": 1, "settle": "50ms", "without": "[!p]*,pool-down,page-edge"})
    wait_until(lambda: tour.sim.get("/suites/3")["shrinking"], "a garbled page")
    tour.visit("POST", "/suites/{id}/finish", 3)
    rows = re.findall(r'{"([A-Z]+)", (API )?"(/[^"]+)"', "".join(map(Path.read_text, SOURCES.glob("routes_*.c"))))
    served = {(method, (API if under else "") + path) for method, under, path in rows} - {("GET", "/{path}")}
    assert set(tour.visited) == set(tour.operations) == served
    for name, schema in tour.document["components"]["schemas"].items():
        jsonschema.Draft202012Validator.check_schema(schema)
        assert f"#/components/schemas/{name}" in tour.shapes_seen, f"no reply had a {name}"


def test_each_route_takes_the_parameters_that_the_document_gives_it_and_no_others(tour):
    examples = {each["name"]: each["example"] for key in tour.operations for each in tour.parameters(key)}
    for key, path in tour.visited.items():
        own = {each["name"] for each in tour.parameters(key)}
        for name, example in examples.items():
            reply = ask(tour.sim, key[0], f"{path}?{urlencode({name: example})}")
            assert reply.status == 200 if name in own else reply.refuses(400, f'unknown key "{name}"'), (path, name)
