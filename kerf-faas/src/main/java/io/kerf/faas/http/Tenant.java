package io.kerf.faas.http;

/** A tenant as the operator sees it. */
public record Tenant(String name, boolean operator, boolean inAuthFile, int actions) {}
