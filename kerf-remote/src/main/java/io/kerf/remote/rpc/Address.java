package io.kerf.remote.rpc;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A host and a port. Port 0, to listen on, is any free one. */
public record Address(String host, int port) {
    private static final Pattern FORM =
            Pattern.compile("(?:kerf://)?(?:\\[([0-9a-f:.]+)]|([a-z0-9._-]*)):(\\d{1,5})/?");

    /** Reads HOST:PORT or [IPV6]:PORT, with or without kerf:// before it. No host means loopback. */
    public static Address parse(String text) {
        Matcher parts = FORM.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (!parts.matches() || Integer.parseInt(parts.group(3)) > 0xFFFF) {
            throw new IllegalArgumentException("'" + text + "' is not an address; write it like HOST:PORT");
        }
        String host = parts.group(1) != null ? parts.group(1) : parts.group(2);
        return new Address(host.isEmpty() ? "127.0.0.1" : host, Integer.parseInt(parts.group(3)));
    }

    /** Reads one address, or several with commas between them. */
    public static List<Address> parseAll(String text) {
        List<Address> addresses = Stream.of(text.split(",", -1))
                .filter(part -> !part.isBlank())
                .map(Address::parse)
                .distinct()
                .toList();
        return addresses.isEmpty() ? List.of(parse(text)) : addresses;
    }

    /** As {@link #parseAll} reads them. */
    public static String join(List<Address> addresses) {
        return addresses.stream().map(Address::toString).collect(Collectors.joining(","));
    }

    /** Empty for a blank text. */
    public static Optional<Address> parseOptional(String text) {
        return text.isBlank() ? Optional.empty() : Optional.of(parse(text));
    }

    public InetSocketAddress resolve() throws IOException {
        var resolved = new InetSocketAddress(host, port);
        if (resolved.isUnresolved()) {
            throw new IOException("there is no host called " + host);
        }
        return resolved;
    }

    public String toUrl() {
        return "kerf://" + this;
    }

    @Override
    public String toString() {
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }
}
