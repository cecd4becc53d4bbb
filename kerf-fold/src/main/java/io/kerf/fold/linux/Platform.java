package io.kerf.fold.linux;

import java.io.IOException;

/** Says whether this machine can fold. Nothing else in this package may be touched where it cannot. */
public final class Platform {
    private Platform() {}

    public static void require() throws IOException {
        require(System.getProperty("os.name"), System.getProperty("os.arch"));
    }

    static void require(String system, String architecture) throws IOException {
        if (!system.equals("Linux") || !architecture.equals("amd64")) {
            throw new IOException("sandboxes need Linux on x86-64, and this is " + system + " on " + architecture);
        }
    }
}
