package io.kerf.cli.backup;

import com.sun.security.auth.module.UnixSystem;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;

/** Who and where this process is. */
final class Machine {
    private Machine() {}

    static String hostName() {
        try {
            // Asking the kernel avoids a name look-up, which can hang.
            Path kernels = Path.of("/proc/sys/kernel/hostname");
            return Files.exists(kernels)
                    ? Files.readString(kernels).strip()
                    : InetAddress.getLocalHost().getHostName();
        } catch (IOException unknown) {
            return "localhost";
        }
    }

    static int userId() {
        return File.separatorChar == '/' ? (int) new UnixSystem().getUid() : 0;
    }

    static int groupId() {
        return File.separatorChar == '/' ? (int) new UnixSystem().getGid() : 0;
    }
}
