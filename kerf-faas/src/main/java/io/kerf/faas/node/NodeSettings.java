package io.kerf.faas.node;

import io.kerf.faas.control.ControlSettings;
import io.kerf.fold.FoldableProcess;
import io.kerf.fold.store.StoreSettings;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * All that a single node is told.
 *
 * @param rootfs the containers' root file system, if not the machine's /usr
 */
public record NodeSettings(
        InetSocketAddress listen,
        ControlSettings control,
        StoreSettings store,
        FoldableProcess.Waking waking,
        Isolation isolation,
        @Nullable Path rootfs) {

    /** What sandboxes are. */
    public enum Isolation {
        /** Containers where they are possible, and otherwise plain processes. */
        AUTO,
        RUNC,
        NONE
    }
}
