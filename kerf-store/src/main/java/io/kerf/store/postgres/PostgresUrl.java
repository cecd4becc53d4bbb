package io.kerf.store.postgres;

import java.util.regex.Pattern;

/** A JDBC URL. Its text leaves out the parameters, since one may be a password. */
public record PostgresUrl(String full) {
    private static final Pattern FORM = Pattern.compile("jdbc:postgresql://[^/?@\\s]+/[^/?@\\s]+(\\?\\S*)?");

    public PostgresUrl {
        if (!FORM.matcher(full).matches()) {
            throw new IllegalArgumentException(
                    "this is not a catalog's address; write it like jdbc:postgresql://HOST:PORT/DATABASE?user=NAME");
        }
    }

    @Override
    public String toString() {
        return full.split("\\?", 2)[0];
    }
}
