import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.File;
import java.io.IOException;
import java.util.Properties;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;

/**
 * The gate's stage in Kafka Streams, as a team would write it for its one kind of record: four fixed fields, no
 * registry client, no metrics. Arguments: format, input, output, dead letters, Avro schema, then settings.
 */
public final class Peer extends ContextualProcessor<byte[], byte[], byte[], byte[]> {
  private static final JsonFactory JSON = new JsonFactory();
  private static final byte[] IDS = "eic=1,malo=1,melo=1,mp=1".getBytes(UTF_8);
  private static final String[] FIELDS = {"marktlokationsId", "netzbetreiberCodeNr", "bilanzierungsgebiet", "messlokationsId"};

  private final GenericDatumReader<GenericRecord> avro;
  private BinaryDecoder decoder;
  private GenericRecord row;

  Peer(Schema schema) {
    avro = schema == null ? null : new GenericDatumReader<>(schema, schema, new GenericData().setFastReaderEnabled(true));
  }

  @Override
  public void process(Record<byte[], byte[]> record) {
    String fault;
    try {
      fault = avro == null ? faultInJson(record.value()) : faultInAvro(record.value());
    } catch (IOException error) {
      fault = "undecodable";
    }
    if (fault == null) {
      record.headers().add("ids", IDS);
      context().forward(record, "valid");
      return;
    }
    RecordMetadata origin = context().recordMetadata().orElseThrow();
    record.headers()
        .add("errors.origin", (origin.topic() + ":" + origin.partition() + ":" + origin.offset()).getBytes(UTF_8))
        .add("errors.message", fault.getBytes(UTF_8));
    context().forward(record, "dead");
  }

  private static String faultInJson(byte[] value) throws IOException {
    String fault = null;
    try (JsonParser parser = JSON.createParser(value)) {
      for (JsonToken token; (token = parser.nextToken()) != null; ) {
        if (token != JsonToken.FIELD_NAME) continue;
        String name = parser.currentName();
        switch (name) {
          case "before", "source" -> {
            parser.nextToken();
            parser.skipChildren();
          }
          case "marktlokationsId", "netzbetreiberCodeNr", "bilanzierungsgebiet", "messlokationsId" -> {
            if (!isValid(name, parser.nextTextValue())) fault = name + " is invalid";
          }
          default -> {}
        }
      }
    }
    return fault;
  }

  private String faultInAvro(byte[] value) throws IOException {
    decoder = DecoderFactory.get().binaryDecoder(value, 5, value.length - 5, decoder);
    row = avro.read(row, decoder);
    for (String name : FIELDS) {
      Object id = row.get(name);
      if (id != null && !isValid(name, id.toString())) return name + " is invalid";
    }
    return null;
  }

  private static boolean isValid(String name, String id) {
    return id == null || switch (name) {
      case "marktlokationsId" -> Ids.isMalo(id);
      case "netzbetreiberCodeNr" -> Ids.isMp(id);
      case "bilanzierungsgebiet" -> Ids.isEic(id);
      default -> Ids.isMelo(id);
    };
  }

  public static void main(String[] args) throws IOException {
    Schema schema = args[0].equals("avro") ? new Schema.Parser().parse(new File(args[4])) : null;
    Topology topology = new Topology()
        .addSource("input", new ByteArrayDeserializer(), new ByteArrayDeserializer(), args[1])
        .addProcessor("check", () -> new Peer(schema), "input")
        .addSink("valid", args[2], new ByteArraySerializer(), new ByteArraySerializer(), "check")
        .addSink("dead", args[3], new ByteArraySerializer(), new ByteArraySerializer(), "check");
    Properties settings = new Properties();
    for (int at = 5; at < args.length; at++) settings.put(args[at].split("=")[0], args[at].split("=")[1]);
    KafkaStreams streams = new KafkaStreams(topology, settings);
    Runtime.getRuntime().addShutdownHook(new Thread(streams::close));
    streams.start();
  }
}
