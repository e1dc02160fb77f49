import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.DynamicMessage;
import com.google.protobuf.util.JsonFormat;
import io.apicurio.registry.serde.avro.AvroKafkaSerializer;
import io.apicurio.registry.serde.jsonschema.JsonSchemaKafkaSerializer;
import io.apicurio.registry.serde.protobuf.ProtobufKafkaSerializer;
import io.apicurio.registry.utils.protobuf.schema.FileDescriptorUtils;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.DecoderFactory;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.Serializer;

/**
 * Apicurio's own serializers, called as a producer calls them. Each line of the input is a request
 * {type, topic, isKey, config, schema, message, rows}, and each line of the output its [{bytes, headers}] or an error.
 */
public class ApicurioWriter {
  static final ObjectMapper JSON = new ObjectMapper();

  public static void main(String[] args) throws Exception {
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      Object answer;
      try {
        answer = serialize(JSON.readTree(line));
      } catch (Exception error) {
        answer = error.toString();
      }
      System.out.println(JSON.writeValueAsString(answer));
    }
    System.exit(0);
  }

  @SuppressWarnings({"unchecked", "rawtypes"})
  static List<Object> serialize(JsonNode request) throws Exception {
    String type = request.get("type").asText();
    Serializer serializer =
        switch (type) {
          case "AVRO" -> new AvroKafkaSerializer<>();
          case "PROTOBUF" -> new ProtobufKafkaSerializer<>();
          default -> new JsonSchemaKafkaSerializer<>();
        };
    serializer.configure(JSON.convertValue(request.get("config"), Map.class), request.path("isKey").asBoolean());

    List<Object> written = new ArrayList<>();
    for (JsonNode row : request.get("rows")) {
      var headers = new RecordHeaders();
      byte[] bytes = serializer.serialize(request.get("topic").asText(), headers, datum(type, request, row));
      List<Object> pairs = new ArrayList<>();
      for (Header header : headers) pairs.add(Arrays.asList(header.key(), header.value()));
      written.add(Map.of("bytes", bytes, "headers", pairs));
    }
    return written;
  }

  static Object datum(String type, JsonNode request, JsonNode row) throws Exception {
    String schema = request.get("schema").asText();
    if (type.equals("AVRO")) {
      Schema parsed = new Schema.Parser().parse(schema);
      return new GenericDatumReader<>(parsed).read(null, DecoderFactory.get().jsonDecoder(parsed, row.toString()));
    }
    if (!type.equals("PROTOBUF")) return JSON.convertValue(row, Map.class);
    Descriptor descriptor =
        FileDescriptorUtils.protoFileToFileDescriptor(schema, "row.proto", Optional.of("markt"))
            .findMessageTypeByName(request.get("message").asText());
    var message = DynamicMessage.newBuilder(descriptor);
    JsonFormat.parser().merge(row.toString(), message);
    return message.build();
  }
}
