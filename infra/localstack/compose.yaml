# LocalStack, on this machine only. docs/reference/emulators.md has the steps, and says what has been run.
services:
  localstack:
    image: localstack/localstack
    ports:
      - 127.0.0.1:4566:4566
    environment:
      LOCALSTACK_AUTH_TOKEN: ${LOCALSTACK_AUTH_TOKEN:?LocalStack needs a token from its maker}
      # The stack asks for arm64, but its functions are plain JavaScript and run on any processor.
      LAMBDA_IGNORE_ARCHITECTURE: "1"
    volumes:
      # LocalStack runs each Lambda in a container of its own, and starts them through your Docker daemon.
      - /var/run/docker.sock:/var/run/docker.sock
