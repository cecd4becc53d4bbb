package io.kerf.remote.trust;

import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.security.auth.x500.X500Principal;

/**
 * Whom a certificate names.
 *
 * @param role what its holder may act as, such as "server" or "user"
 * @param group the domain or tenant to which its holder belongs
 */
public record Subject(String role, String name, String group) {
    private static final Pattern WORD = Pattern.compile("[a-z0-9][a-z0-9._@-]{0,63}");
    private static final Pattern DISTINGUISHED = Pattern.compile("CN=([^,]+),OU=([^,]+),O=([^,]+)");

    public Subject {
        for (String word : List.of(role, name, group)) {
            if (!WORD.matcher(word).matches()) {
                throw notAName(word);
            }
        }
    }

    /** A part of the system, as opposed to a person. */
    public static Subject ofRole(String role) {
        return new Subject(role, role, "kerf");
    }

    /** A name as someone typed it, in which letter case does not count. */
    public static String parseName(String typed) {
        String name = typed.strip().toLowerCase(Locale.ROOT);
        if (!WORD.matcher(name).matches()) {
            throw notAName(typed);
        }
        return name;
    }

    public static Subject of(X509Certificate certificate) {
        Matcher parts =
                DISTINGUISHED.matcher(certificate.getSubjectX500Principal().getName());
        if (!parts.matches()) {
            throw new IllegalArgumentException("the certificate is not one of Kerf's");
        }
        return new Subject(parts.group(2), parts.group(1), parts.group(3));
    }

    X500Principal toPrincipal() {
        return new X500Principal("CN=" + name + ",OU=" + role + ",O=" + group);
    }

    private static IllegalArgumentException notAName(String text) {
        return new IllegalArgumentException("'" + text
                + "' is not a name; use up to 64 of a-z, 0-9 and . _ @ -, beginning with a letter or a digit");
    }
}
