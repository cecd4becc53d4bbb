package io.kerf.faas.control;

import io.kerf.faas.Action;
import io.kerf.faas.FaasException;
import io.kerf.faas.Json;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** The deployed actions, each in a file {@code TENANT/NAME.json}. */
public final class ActionStore {
    private final Path folder;
    private final Map<List<String>, Action> actions = new ConcurrentHashMap<>();

    public ActionStore(Path folder) throws IOException {
        this.folder = Files.createDirectories(folder);
        try (Stream<Path> files = Files.walk(folder, 2)) {
            for (Path file : files.filter(each -> each.toString().endsWith(".json") && Files.isRegularFile(each))
                    .toList()) {
                Action action;
                try {
                    action = Json.MAPPER.readValue(file.toFile(), Action.class);
                } catch (IOException e) {
                    throw new IOException(file + " is damaged; remove it and deploy the action again", e);
                }
                actions.put(List.of(action.tenant(), action.name()), action);
            }
        }
    }

    synchronized void put(Action action) throws IOException {
        Path tenant = Files.createDirectories(folder.resolve(action.tenant()));
        Path aside = Files.write(tenant.resolve(".new"), Json.MAPPER.writeValueAsBytes(action));
        sync(aside);
        Files.move(aside, tenant.resolve(action.name() + ".json"), StandardCopyOption.ATOMIC_MOVE);
        sync(tenant);
        sync(folder);
        actions.put(List.of(action.tenant(), action.name()), action);
    }

    public Action get(String tenant, String name) throws FaasException {
        Action action = actions.get(List.of(tenant, name));
        if (action == null) {
            throw new FaasException(FaasException.Kind.NOT_FOUND, "there is no action named '" + name + "'");
        }
        return action;
    }

    public boolean isCurrent(Action action) {
        return action.equals(actions.get(List.of(action.tenant(), action.name())));
    }

    private static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }
}
