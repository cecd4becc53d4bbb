package io.kerf.fold.store;

/** Whose pages these are. Processes of one version of a function share a base; tenants never share anything. */
public record Owner(String tenant, String function, long version) {}
