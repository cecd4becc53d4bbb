package io.kerf.remote.protocol;

/** What a certificate can make its holder. */
public final class Roles {
    public static final String SERVER = "server";
    public static final String KEY_MANAGER = "keymanager";
    public static final String USER = "user";

    private Roles() {}
}
