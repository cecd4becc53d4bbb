package io.kerf.keys.attest;

/** An enclave's request for a secret: a one-time X25519 key in its X.509 encoding, and a quote that binds it. */
public record SecretRequest(byte[] quote, byte[] exchangeKey) {}
