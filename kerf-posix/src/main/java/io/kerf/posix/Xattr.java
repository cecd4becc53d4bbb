package io.kerf.posix;

/** An extended attribute. ACLs and capabilities are extended attributes too. The value is bytes that compare by content. */
public record Xattr(BytePath name, BytePath value) {
    public static final BytePath ACCESS_ACL = BytePath.of("system.posix_acl_access");
    public static final BytePath DEFAULT_ACL = BytePath.of("system.posix_acl_default");
}
