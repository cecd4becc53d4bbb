package io.kerf.faas;

import java.util.regex.Pattern;

/**
 * One version of a function. Sandboxes and bases belong to a version, so any change starts afresh.
 *
 * @param code source text, or a zip file in Base64
 * @param main the function to call
 * @param memoryMb the limit for each sandbox, in MiB
 */
public record Action(
        String tenant, String name, Language language, String code, String main, int memoryMb, int timeoutMillis) {
    public static final int DEFAULT_MEMORY_MB = 256;
    public static final int DEFAULT_TIMEOUT_MILLIS = 60_000;
    public static final int MAX_CODE_CHARS = 4 << 20;
    public static final int MAX_ZIP_BYTES = 12 << 20;

    private static final int MIN_MEMORY_MB = 32;
    private static final int MAX_MEMORY_MB = 65_536;
    private static final int MIN_TIMEOUT_MILLIS = 100;
    private static final int MAX_TIMEOUT_MILLIS = 3_600_000;
    private static final Pattern NAME = Pattern.compile("\\w[\\w@.-]{0,127}");
    private static final Pattern ACTION_NAME = Pattern.compile("\\w(?:[\\w@ .-]{0,126}[\\w@.-])?");

    /** The signature of a zip file's first entry, or of its end if it has none, and then nothing but Base64. */
    private static final Pattern ZIP = Pattern.compile("UEs(?:DB|FB|HC)[A-Za-z0-9+/]*+={0,2}");

    private static final Pattern IDENTIFIER = Pattern.compile("[A-Za-z_]\\w{0,127}");

    public Action {
        requireName(tenant);
        requireActionName(name);
        require(!code.isBlank(), "the action has no code");
        if (code.length() > MAX_CODE_CHARS) {
            require(isZip(code), "the code is longer than " + MAX_CODE_CHARS + " characters");
            require(code.length() <= MAX_ZIP_BYTES / 3 * 4, "the zip file is larger than " + MAX_ZIP_BYTES + " bytes");
        }
        require(IDENTIFIER.matcher(main).matches(), "main must be the name of a function");
        require(
                memoryMb >= MIN_MEMORY_MB && memoryMb <= MAX_MEMORY_MB,
                "the memory limit must be from " + MIN_MEMORY_MB + " to " + MAX_MEMORY_MB + " MB");
        require(
                timeoutMillis >= MIN_TIMEOUT_MILLIS && timeoutMillis <= MAX_TIMEOUT_MILLIS,
                "the time limit must be from 100 ms to 1 hour");
    }

    public static String requireName(String name) {
        require(
                NAME.matcher(name).matches(),
                "a name has 1 to 128 of the characters A-Z a-z 0-9 _ @ . - and starts with a letter, a digit or _");
        return name;
    }

    /** As in OpenWhisk, an action's name may also have spaces inside. */
    public static String requireActionName(String name) {
        require(
                ACTION_NAME.matcher(name).matches(),
                "a name has 1 to 128 of the characters A-Z a-z 0-9 _ @ . - and inner spaces,"
                        + " and starts with a letter, a digit or _");
        return name;
    }

    /** As in OpenWhisk, the code itself shows whether it is a zip file. Its start is enough. */
    public static boolean isZip(String code) {
        return ZIP.matcher(code).region(0, Math.min(code.length(), 256)).matches();
    }

    public boolean binary() {
        return isZip(code);
    }

    public long memoryBytes() {
        return (long) memoryMb << 20;
    }

    public Action withMemoryAtMost(int megabytes) {
        return new Action(tenant, name, language, code, main, Math.min(memoryMb, megabytes), timeoutMillis);
    }

    private static void require(boolean condition, String message) {
        if (!condition) {
            throw new IllegalArgumentException(message);
        }
    }
}
