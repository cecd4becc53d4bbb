package io.kerf.store.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A bucket, and a folder in it. The prefix is empty or ends in a slash. */
public record S3Address(String bucket, String prefix) {
    private static final Pattern FORM = Pattern.compile("(?i:s3)://([\\w][\\w.-]{1,254})(?:/([^\\p{Cntrl}]*))?");

    /** A key has up to 1,024 bytes, and Kerf's own names need some of them. */
    private static final int MAX_PREFIX_BYTES = 768;

    public static S3Address parse(String text) {
        Matcher parts = FORM.matcher(text.strip());
        if (!parts.matches()) {
            throw new IllegalArgumentException("this is not an S3 address; write it like s3://BUCKET/PREFIX,"
                    + " and name a store other than Amazon's with AWS_ENDPOINT_URL");
        }
        var prefix = new StringBuilder();
        for (String folder : Objects.requireNonNullElse(parts.group(2), "").split("/", -1)) {
            if (folder.equals(".") || folder.equals("..")) {
                throw new IllegalArgumentException("an S3 prefix cannot have '" + folder + "' for a folder");
            }
            prefix.append(folder.isEmpty() ? "" : folder + "/");
        }
        if (prefix.toString().getBytes(UTF_8).length > MAX_PREFIX_BYTES) {
            throw new IllegalArgumentException("an S3 prefix has at most " + MAX_PREFIX_BYTES + " bytes");
        }
        return new S3Address(parts.group(1), prefix.toString());
    }

    @Override
    public String toString() {
        return "s3://" + bucket + (prefix.isEmpty() ? "" : "/" + prefix.substring(0, prefix.length() - 1));
    }
}
