package io.kerf.faas.state;

import io.kerf.remote.rpc.Address;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where Redis is: {@code redis[s]://[[USER]:PASSWORD@]HOST[:PORT][,HOST[:PORT]…][/DATABASE]}. */
public record RedisUrl(
        List<Address> seeds,
        boolean tls,
        @Nullable String user,
        @Nullable String password,
        int database) {
    private static final int PORT = 6379;
    private static final Pattern FORM =
            Pattern.compile("(?i:redis(s)?://)?+(?:([^:@/]*):(.*)@)?([^@/]+)(?:/(\\d{1,4})?)?");

    /** Its message never repeats the text, which may hold a password. */
    public static RedisUrl parse(String text) {
        Matcher parts = FORM.matcher(text.strip());
        try {
            if (parts.matches()) {
                List<Address> seeds = Stream.of(parts.group(4).split(",", -1))
                        .map(String::strip)
                        .map(seed -> Address.parse(seed.matches(".*:\\d+") ? seed : seed + ":" + PORT))
                        .toList();
                int database = parts.group(5) == null ? 0 : Integer.parseInt(parts.group(5));
                return new RedisUrl(
                        seeds, parts.group(1) != null, decode(parts.group(2)), decode(parts.group(3)), database);
            }
        } catch (IllegalArgumentException _) {
            // Refused below.
        }
        throw new IllegalArgumentException(
                "that is not the address of Redis; write it like redis://HOST:PORT or rediss://USER:PASSWORD@HOST:PORT");
    }

    @Override
    public String toString() {
        return "Redis at " + Address.join(seeds);
    }

    private static @Nullable String decode(@Nullable String part) {
        return part == null || part.isEmpty()
                ? null
                : URLDecoder.decode(part.replace("+", "%2B"), StandardCharsets.UTF_8);
    }
}
