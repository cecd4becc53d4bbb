package io.kerf.faas.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import io.kerf.faas.Json;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/** One HTTP request. What is malformed in it gives an {@link IllegalArgumentException}. */
final class Request {
    private static final int DEFAULT_PAGE = 30;
    private static final int LARGEST_PAGE = 200;

    private final HttpExchange exchange;
    private final AtomicBoolean answered = new AtomicBoolean();

    Request(HttpExchange exchange) {
        this.exchange = exchange;
    }

    /** {@code HEAD} counts as {@code GET}. */
    String method() {
        return isHead() ? "GET" : exchange.getRequestMethod();
    }

    String path() {
        String path = Objects.requireNonNullElse(exchange.getRequestURI().getPath(), "/");
        return path.length() > 1 && path.endsWith("/") ? path.substring(0, path.length() - 1) : path;
    }

    Optional<String> header(String name) {
        return Optional.ofNullable(exchange.getRequestHeaders().getFirst(name));
    }

    Optional<String> option(String name) {
        String query = Objects.requireNonNullElse(exchange.getRequestURI().getRawQuery(), "");
        return Arrays.stream(query.split("&"))
                .filter(pair -> pair.regionMatches(true, 0, name + "=", 0, name.length() + 1))
                .findFirst()
                .map(pair -> URLDecoder.decode(pair.substring(name.length() + 1), UTF_8));
    }

    boolean flag(String name, boolean otherwise) {
        return option(name)
                .map(text -> switch (text.toLowerCase(Locale.ROOT)) {
                    case "true" -> true;
                    case "false" -> false;
                    default -> throw new IllegalArgumentException(name + " must be true or false");
                })
                .orElse(otherwise);
    }

    long number(String name, long otherwise, long most) {
        Optional<String> text = option(name);
        if (text.isPresent() && (!text.get().matches("\\d{1,18}") || Long.parseLong(text.get()) > most)) {
            throw new IllegalArgumentException(
                    name + " must be a whole number from 0" + (most == Long.MAX_VALUE ? " up" : " to " + most));
        }
        return text.map(Long::parseLong).orElse(otherwise);
    }

    /** The part of a list that {@code skip} and {@code limit} ask for. */
    <T> List<T> page(List<T> all) {
        long limit = number("limit", DEFAULT_PAGE, LARGEST_PAGE);
        return all.stream()
                .skip(number("skip", 0, Long.MAX_VALUE))
                .limit(limit == 0 ? LARGEST_PAGE : limit)
                .toList();
    }

    /** The body, which is an empty object if there is none. */
    String text(int limit) throws Refusal {
        try {
            byte[] bytes = exchange.getRequestBody().readNBytes(limit + 1);
            if (bytes.length > limit) {
                throw new Refusal(413, "the body is larger than " + limit + " bytes");
            }
            String text = UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
            text = text.startsWith("\uFEFF") ? text.substring(1) : text;
            return text.isBlank() ? "{}" : text;
        } catch (Refusal e) {
            throw e;
        } catch (CharacterCodingException e) {
            throw new IllegalArgumentException("the body is not UTF-8", e);
        } catch (IOException e) {
            throw new IllegalArgumentException("the body was cut short", e);
        }
    }

    ObjectNode object(int limit) throws Refusal {
        return Json.parseObject(text(limit), "the body");
    }

    /** Sends the first answer that any thread gives, and drops the others. */
    void answer(Response response) {
        if (answered.getAndSet(true)) {
            return;
        }
        try (exchange) {
            Headers headers = exchange.getResponseHeaders();
            response.headers().forEach(headers::set);
            headers.set("X-Content-Type-Options", "nosniff");
            headers.set("Cache-Control", "no-store");
            exchange.sendResponseHeaders(response.status(), isHead() ? -1 : response.body().length);
            if (!isHead()) {
                exchange.getResponseBody().write(response.body());
            }
        } catch (IOException ignored) {
            // The client has gone. A call goes on, and its activation is kept.
        }
    }

    private boolean isHead() {
        return exchange.getRequestMethod().equals("HEAD");
    }
}
