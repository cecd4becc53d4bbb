package io.kerf.faas.cluster;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import io.kerf.faas.Json;
import io.kerf.remote.rpc.Address;
import io.kerf.remote.trust.Subject;
import io.kerf.text.TextFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A cluster in Medes's {@code cluster.json}: where the controller listens for agents, and where each agent does. */
public record ClusterFile(Address controller, Map<String, Address> agents) {
    public static ClusterFile read(Path file) throws IOException {
        try {
            return of(Json.MAPPER
                    .reader()
                    .withFeatures(
                            JsonReadFeature.ALLOW_JAVA_COMMENTS,
                            JsonReadFeature.ALLOW_YAML_COMMENTS,
                            JsonReadFeature.ALLOW_TRAILING_COMMA)
                    .with(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
                    .readTree(TextFile.text(file)));
        } catch (JacksonException e) {
            String line =
                    e.getLocation() == null ? "" : ", line " + e.getLocation().getLineNr();
            String cause = e.getOriginalMessage().replaceFirst(" \\((start marker|for \\w+ starting) at .*", "");
            throw new IOException(file + line + ": not JSON: " + cause, e);
        } catch (IllegalArgumentException e) {
            throw new IOException(file + ": " + e.getMessage(), e);
        }
    }

    private static ClusterFile of(JsonNode root) {
        Address controller = address(field(root, "controller", "the file"), "controller");
        JsonNode nodes = field(root, "grpc_nodes", "the file");
        if (!nodes.isArray()) {
            throw new IllegalArgumentException("grpc_nodes must be a list");
        }
        var agents = new LinkedHashMap<String, Address>();
        for (JsonNode node : nodes) {
            String where = "entry " + (agents.size() + 1) + " of grpc_nodes";
            String name = Subject.parseName(text(node, "machine_id", where));
            Address address = address(node, where);
            if (address.equals(controller) || agents.containsValue(address)) {
                throw new IllegalArgumentException(where + " repeats the address " + address);
            }
            if (agents.put(name, address) != null) {
                throw new IllegalArgumentException(where + " repeats the machine_id " + name);
            }
        }
        return new ClusterFile(controller, agents);
    }

    private static Address address(JsonNode node, String where) {
        String host = text(node, "addr", where);
        String port = text(node, "port", where);
        if (!port.matches("\\d{1,5}") || Integer.parseInt(port) == 0 || Integer.parseInt(port) > 0xFFFF) {
            throw new IllegalArgumentException(
                    "the port of " + where + " is '" + port + "'; it must be from 1 to 65535");
        }
        try {
            return Address.parse((host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host) + ":" + port);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "the addr of " + where + " is '" + host + "'; it must be a host's name or IP address", e);
        }
    }

    /** A number may be written as text, and text as a number. */
    private static String text(JsonNode node, String name, String where) {
        JsonNode value = field(node, name, where);
        String text = value.canConvertToExactIntegral() && value.canConvertToLong()
                ? Long.toString(value.longValue())
                : value.asText().replaceAll("^[\\h\\v]+|[\\h\\v]+$", "");
        if (text.isEmpty()) {
            throw new IllegalArgumentException("the " + name + " of " + where + " must be a word or a number");
        }
        return text;
    }

    private static JsonNode field(JsonNode node, String name, String where) {
        List<JsonNode> found = node.properties().stream()
                .filter(field -> field.getKey().strip().equalsIgnoreCase(name)
                        && !field.getValue().isNull())
                .map(Map.Entry::getValue)
                .toList();
        if (found.size() != 1) {
            throw new IllegalArgumentException(where + (found.isEmpty() ? " has no " : " has more than one ") + name);
        }
        return found.getFirst();
    }
}
