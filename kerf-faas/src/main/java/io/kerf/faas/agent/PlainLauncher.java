package io.kerf.faas.agent;

import io.kerf.faas.Action;
import io.kerf.fold.linux.GuardedProcess;
import io.kerf.fold.linux.Proc;
import java.io.IOException;
import java.nio.file.Path;

/** Runs actions as ordinary processes of this user. They are not isolated, and their memory is only watched. */
public final class PlainLauncher implements Launcher {
    @Override
    public Launched launch(Action action, Path folder) throws IOException {
        GuardedProcess process = GuardedProcess.start(
                Interpreters.command(action.language(), Interpreters.find(action.language())),
                Interpreters.environment(folder.toString()),
                folder);
        return new Launched(process, () -> Proc.privateBytes(process.pid()) > action.memoryBytes());
    }
}
