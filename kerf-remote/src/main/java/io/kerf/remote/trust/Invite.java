package io.kerf.remote.trust;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.kerf.keys.Secret;
import io.kerf.store.ObjectId;
import java.util.HexFormat;
import java.util.Locale;

/**
 * What a newcomer needs: the pin by which to know the server, and a token by which the server knows them. Whoever
 * issues it records the token, and decides how long and how often it counts.
 *
 * @param pin as {@link Certificates#pinOf} gives it
 */
public record Invite(String pin, Secret token) {
    private static final String PREFIX = "kerf1-";
    private static final int CHECKED_DIGITS = 128;

    public static Invite fresh(Authority authority) {
        return new Invite(authority.pin(), Secret.random());
    }

    /** Ignores letter case, and the spaces and line breaks that mail adds. */
    public static Invite parse(String text) {
        String compact = text.replaceAll("[\\h\\v\\uFEFF]", "").toLowerCase(Locale.ROOT);
        if (compact.matches(PREFIX + "[0-9a-f]{" + (CHECKED_DIGITS + 8) + "}")) {
            String digits = compact.substring(PREFIX.length());
            var invite =
                    new Invite(digits.substring(0, 64), Secret.of(HexFormat.of().parseHex(digits, 64, CHECKED_DIGITS)));
            if (invite.toText().equals(compact)) {
                return invite;
            }
        }
        throw new IllegalArgumentException(
                "the invite is cut short or mistyped; copy the whole of it, which begins with " + PREFIX);
    }

    public String toText() {
        String digits = pin + HexFormat.of().formatHex(token.toBytes());
        return PREFIX + digits + ObjectId.ofContent(digits.getBytes(US_ASCII)).brief();
    }

    /** Tells invites apart, and gives nothing away. */
    public String brief() {
        return HexFormat.of().formatHex(token.derive("name").toBytes(), 0, 8);
    }
}
