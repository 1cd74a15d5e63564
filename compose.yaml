# An eNB and a software UE, joined by ZeroMQ: docker compose up --build
services:
  enb:
    build: .
    command: run /usr/share/ebb/cells/zmq.yaml --set radio.zmq.bind=0.0.0.0 --set radio.zmq.peer=ue
    networks: [air]
  ue:
    build: .
    command: ue /usr/share/ebb/cells/zmq.yaml --set radio.zmq.bind=0.0.0.0 --set radio.zmq.peer=enb
    networks: [air]

networks:
  # The samples travel with no authentication, so nothing else may reach them.
  air:
    internal: true
