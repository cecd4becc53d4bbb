package io.kerf.faas.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.kerf.faas.Action;
import io.kerf.faas.Deployment;
import io.kerf.faas.control.ActionStore;
import io.kerf.faas.state.Records;
import java.io.IOException;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Who may call: the tenants of the auth file, and those added since, of whose keys only digests are kept. */
final class Tenants {
    private final Records keys;
    private final ActionStore actions;
    private final Map<String, Entry> entries = new ConcurrentHashMap<>();

    private record Entry(Namespace namespace, List<byte[]> digests, boolean inAuthFile) {}

    /** The first of {@code authFile} is the operator. */
    Tenants(List<Credentials> authFile, Records keys, ActionStore actions) throws IOException {
        this.keys = keys;
        this.actions = actions;
        for (Credentials line : authFile) {
            String name = line.user();
            List<byte[]> digests = authFile.stream()
                    .filter(each -> each.user().equals(name))
                    .map(Credentials::digest)
                    .toList();
            boolean operator = name.equals(authFile.getFirst().user());
            entries.put(name, new Entry(new Namespace(name, operator), digests, true));
        }
        for (Map.Entry<String, byte[]> added : keys.all().entrySet()) {
            String name = added.getKey();
            var entry = new Entry(new Namespace(name, false), List.of(added.getValue()), false);
            if (entries.putIfAbsent(name, entry) != null) {
                // The file's key replaced this one, which must not come back when that line goes.
                keys.remove(name);
            }
        }
    }

    /** Reads the value of an {@code Authorization} header. */
    Optional<Namespace> authenticate(String header) {
        if (!header.regionMatches(true, 0, "Basic ", 0, 6)) {
            return Optional.empty();
        }
        try {
            var given = Credentials.parse(
                    new String(Base64.getDecoder().decode(header.substring(6).strip()), UTF_8));
            byte[] digest = given.digest();
            return Optional.ofNullable(entries.get(given.user()))
                    .filter(entry -> entry.digests.stream().anyMatch(known -> MessageDigest.isEqual(known, digest)))
                    .map(Entry::namespace);
        } catch (IllegalArgumentException malformed) {
            return Optional.empty();
        }
    }

    List<Namespace> namespaces() {
        return entries.values().stream().map(Entry::namespace).toList();
    }

    List<Tenant> list() {
        return entries.values().stream()
                .map(entry -> new Tenant(
                        entry.namespace.name(),
                        entry.namespace.isOperator(),
                        entry.inAuthFile,
                        actions.list(entry.namespace.name()).size()))
                .sorted(Comparator.comparing(Tenant::name))
                .toList();
    }

    synchronized Credentials add(String name) throws IOException {
        if (Action.requireName(name).equals("_")) {
            throw new IllegalArgumentException("_ stands for the caller's own namespace; choose another name");
        }
        if (entries.containsKey(name)) {
            throw new Refusal(409, "a tenant named '" + name + "' already exists");
        }
        if (!actions.list(name).isEmpty()) {
            throw new Refusal(
                    409,
                    "an earlier tenant named '" + name
                            + "' has left actions behind; put it back in the auth file and delete them, or choose another name");
        }
        return giveKey(new Namespace(name, false));
    }

    synchronized Credentials rekey(String name) throws IOException {
        return giveKey(added(name));
    }

    /** The key goes last, so that a removal that is cut short can be repeated, and leaves no action without owner. */
    synchronized void remove(String name) throws IOException {
        Namespace namespace = added(name);
        synchronized (namespace.changing) {
            for (Deployment each : actions.list(name)) {
                actions.remove(name, each.action().name());
            }
            keys.remove(name);
            entries.remove(name);
            namespace.close();
        }
    }

    private Credentials giveKey(Namespace namespace) throws IOException {
        var credentials = Credentials.generate(namespace.name());
        keys.put(namespace.name(), credentials.digest());
        entries.put(namespace.name(), new Entry(namespace, List.of(credentials.digest()), false));
        return credentials;
    }

    private Namespace added(String name) throws Refusal {
        Entry entry = entries.get(name);
        if (entry == null) {
            throw new Refusal(404, "there is no tenant named '" + name + "'");
        }
        if (entry.inAuthFile) {
            throw new Refusal(409, "'" + name + "' is in the auth file; change it there and restart the platform");
        }
        return entry.namespace;
    }
}
