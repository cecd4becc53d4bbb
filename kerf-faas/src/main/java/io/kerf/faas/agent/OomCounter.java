package io.kerf.faas.agent;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The kernel's count of processes that it killed at a container's memory limit, under cgroup v1 or v2. */
record OomCounter(@Nullable Path file) {
    static OomCounter of(int pid) {
        Path file = null;
        for (String line : lines(Path.of("/proc/" + pid + "/cgroup"))) {
            String[] fields = line.split(":", 3);
            if (fields[1].equals("memory")) {
                return new OomCounter(Path.of("/sys/fs/cgroup/memory", fields[2], "memory.oom_control"));
            }
            if (fields[1].isEmpty()) {
                file = Path.of("/sys/fs/cgroup", fields[2], "memory.events");
            }
        }
        return new OomCounter(file);
    }

    boolean hasKilled() {
        return file != null && lines(file).stream().anyMatch(line -> line.matches("oom_kill [1-9]\\d*"));
    }

    private static List<String> lines(Path file) {
        try {
            return Files.readAllLines(file);
        } catch (IOException gone) {
            return List.of();
        }
    }
}
